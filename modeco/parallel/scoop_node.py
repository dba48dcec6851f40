"""The program that runs one host's SCOOP workers. Batch scripts name this module, so it never moves."""

from modeco.parallel.scoop.node import serve_node

if __name__ == "__main__":
    serve_node()
