"""Generators that yield what they need to know, and are sent the answers."""

from collections.abc import Callable, Generator
from typing import TypeVar

Question = TypeVar("Question")
Answer = TypeVar("Answer")
Outcome = TypeVar("Outcome")


def answer_all(steps: Generator[Question, Answer, Outcome], answer: Callable[[Question], Answer]) -> Outcome:
    """Answer all that the generator yields, and return what it returns."""
    try:
        question = next(steps)
        while True:
            question = steps.send(answer(question))
    except StopIteration as end:
        return end.value
