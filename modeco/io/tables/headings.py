"""What a column's heading says of it. Every reader of tables asks here, so they all understand the same."""

import re
from functools import lru_cache
from typing import NamedTuple


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_UNITS = _words(
    "mm cm m km mi ft meters metres kilometers kilometres miles ms s sec secs seconds min mins minutes h hr "
    "hrs hours days g kg t lb lbs grams tonnes l litres liters kwh eur usd gbp chf euros dollars deg degrees"
)
_PLACES = _words(
    "customer cust client node vertex point place city town stop station site location loc address store "
    "shop depot zone airport port"
)
_THINGS = _PLACES | _words(
    "item product article part project job task order option asset edge link arc road segment route line "
    "trip row record entry"
)
_NAMES = _words("name label title nom nombre naam nome bezeichnung")
_CODES = _words(
    "id ids uid uuid guid fid gid oid objectid osmid no nr num number code postcode zip plz sku ean upc gtin "
    "isbn barcode index idx key ref seq serial phone telephone"
)
_MEASURES = _words(
    "cost costs price value profit benefit gain revenue utility score npv weight mass volume size length "
    "distance dist time duration risk emissions toll fare"
)
_POSITION = _words(
    "coord coords coordinate coordinates pos position geo gps utm axis centre center centroid map"
)
_AXES = {
    **dict.fromkeys(["x", "easting"], "x"),
    **dict.fromkeys(["y", "northing"], "y"),
    "z": "z",
    **dict.fromkeys(["latitude", "lat", "breitengrad", "latitud"], "latitude"),
    **dict.fromkeys(["longitude", "lon", "long", "lng", "längengrad", "longitud"], "longitude"),
}
_VAGUE_AXES = _words("x y z long longitud")  # which count only among words about positions
_PLAIN_ENDS = {
    **dict.fromkeys(["from", "source", "origin", "tail", "u"], "from"),
    **dict.fromkeys(["to", "target", "destination", "head", "v"], "to"),
}
_ENDS = _PLAIN_ENDS | {
    **dict.fromkeys(["src", "orig", "start", "init", "departure", "pickup", "von"], "from"),
    **dict.fromkeys(["dst", "dest", "tgt", "end", "term", "arrival", "dropoff", "nach"], "to"),
}
_NUMBERED_ENDS = {"1": "from", "a": "from", "i": "from", "2": "to", "b": "to", "j": "to"}
_MODES = {("mode",), ("transport",), ("transport", "mode"), ("travel", "mode"), ("mode", "of", "transport")}
_LABEL_WORDS = _THINGS | _NAMES | _CODES
_ROLE_WORDS = _AXES.keys() | _ENDS.keys() | _NUMBERED_ENDS.keys()
# The words into which one such as fromnodeid may be split.
_STEMS = (
    _THINGS
    | _NAMES
    | _POSITION
    | _AXES.keys()
    | (_ENDS.keys() - {"u", "v"})
    | _words("id no nr num code zip")
)
_NOT_COMPOUNDS = _words("toy tox")
_LONGEST_COMPOUND = 30  # letters
_LONGEST_HEADING = 200  # characters that are looked at
_WORD = re.compile(r"[^\W\d_]+|\d+")
_CAMEL_JOINT = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])(?!Ds\b)")
_BRACKETS = re.compile(r"\s*[(\[](.*?)[)\]]?\s*$")
_SAVED_INDEX = re.compile(r"#|unnamed.*|level_\d+|\.\.\.\d+", re.IGNORECASE)  # from pandas and R


class Heading(NamedTuple):
    """A heading in parts. `FromNodeID` has the words from, node and id, and `Distance (km)` the unit km."""

    text: str
    words: tuple[str, ...]
    unit: str

    @property
    def key(self) -> str:
        """What headings share if they differ only in case, punctuation and unit."""
        return "".join(self.words) or self.text.casefold()

    @property
    def is_identifier(self) -> bool:
        """Whether it promises codes or serial numbers, as `ItemID`, `SKU` and `Order No.` do."""
        if _SAVED_INDEX.fullmatch(self.text) or self.text.endswith("#"):
            return True
        words = self.words
        return bool(words) and self.unit not in _UNITS and (words[-1] in _CODES or words[0] == "id")

    @property
    def is_name(self) -> bool:
        """Whether it promises names, as `StationName` and `city` do."""
        return bool(self.words) and (self.says_name or _THINGS.issuperset(self.words)) and not self.unit

    @property
    def says_name(self) -> bool:
        """Whether it begins or ends with a word for name."""
        return bool(self.words) and (self.words[-1] in _NAMES or self.words[0] in _NAMES)

    @property
    def is_label(self) -> bool:
        return self.is_identifier or self.is_name

    @property
    def is_measure(self) -> bool:
        """Whether it names a quantity, so that its numbers are no labels even if they count up."""
        return self.unit in _UNITS or any(word in _MEASURES or word in _UNITS for word in self.words)

    @property
    def axis(self) -> str | None:
        """One of x, y, z, latitude and longitude, if it is a coordinate such as `PosX` or `from_lat`."""
        axes = [word for word in self.words if word in _AXES]
        if len(axes) != 1:
            return None
        others = {word for word in self.words if word not in axes and not word.isdigit()}
        if axes[0] in _VAGUE_AXES and others - _POSITION - _THINGS - _ENDS.keys():
            return None
        return None if others & _MEASURES else _AXES[axes[0]]

    @property
    def end(self) -> str | None:
        """From or to, if it names that end of a link, as `from_id`, `OriginName` and `node2` do."""
        rest = [word for word in self.words if word not in _LABEL_WORDS]
        if len(rest) != 1:
            return None
        word = rest[0]
        if word in _ENDS:
            return _ENDS[word]
        names_a_place = not _PLACES.isdisjoint(self.words)
        return _NUMBERED_ENDS.get(word) if names_a_place else None

    @property
    def qualifiers(self) -> tuple[str, ...]:
        """Its words but for those that give its role. `from_id` and `to_id` have the same."""
        return tuple(word for word in self.words if word not in _ROLE_WORDS)

    @property
    def is_of_an_end(self) -> bool:
        """Whether it tells something of one end of a link, as `from_node` and `lat2` do."""
        return (
            self.role is not None
            and len(self.words) > 1
            and any(word in _ENDS or word.isdigit() for word in self.words)
        )

    @property
    def is_plain(self) -> bool:
        """Whether it is a usual word for a role and no more, and so can hardly mean anything else."""
        words = self.words
        if words in (("node", "1"), ("node", "2")):
            return True
        return len(words) == 1 and (words[0] in _PLAIN_ENDS or words[0] in _AXES)

    @property
    def role(self) -> str | None:
        """An axis, an end of a link, or mode."""
        if self.words in _MODES:
            return "mode"
        return self.axis or self.end


@lru_cache(4096)
def heading(text: str) -> Heading:
    """Split a heading at spaces, punctuation, camel case and known prefixes, and take off its unit."""
    name = text[:_LONGEST_HEADING]
    unit = ""
    bracket = _BRACKETS.search(name)
    if bracket and bracket.start() > 0:
        name = name[: bracket.start()]
        unit = bracket[1].casefold()
    words: list[str] = []
    for word in _WORD.findall(_CAMEL_JOINT.sub(" ", name)):
        words += _split_compound(word.casefold())
    if not unit and len(words) > 1 and words[-1] in _UNITS:
        unit = words.pop()
        if len(words) > 1 and words[-1] == "in":
            words.pop()
    return Heading(text, tuple(words), unit)


def _split_compound(word: str) -> tuple[str, ...]:
    """Split a word such as xcoord or fromnodeid, if all its parts are known. Paid and toll stay whole."""
    if word in _STEMS or word in _CODES or word in _NOT_COMPOUNDS or len(word) > _LONGEST_COMPOUND:
        return (word,)
    for cut in range(1, len(word)):
        if word[:cut] in _STEMS:
            rest = _split_compound(word[cut:])
            if _STEMS.issuperset(rest):
                return word[:cut], *rest
    return (word,)
