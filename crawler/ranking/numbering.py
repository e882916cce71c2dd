"""Hash tables in arrays, which take a fraction of the memory of a dict with the same keys."""

from array import array

ABSENT = -1
_LOW_32 = 2**32 - 1


class Numbering:
    """The numbers 0, 1, 2 and so on, given to hashes in the order of their arrival."""

    def __init__(self, typecode: str = "q") -> None:
        self._keys = array(typecode)
        self._slots = array("i", [ABSENT]) * 8

    def __len__(self) -> int:
        return len(self._keys)

    def find(self, key: int) -> int:
        """Return a key's number, or ABSENT."""
        return self._slots[self._slot_of(key)]

    def add(self, key: int) -> int:
        """Return a key's number, which is the next one if the key is new."""
        slot = self._slot_of(key)
        number = self._slots[slot]
        if number == ABSENT:
            number = self._slots[slot] = len(self._keys)
            self._keys.append(key)
            if 2 * number > len(self._slots):
                self._double()
        return number

    def _slot_of(self, key: int) -> int:
        """Return the slot that has the key, or else the free one where it belongs."""
        slots, mask = self._slots, len(self._slots) - 1
        slot = key & mask
        while slots[slot] != ABSENT and self._keys[slots[slot]] != key:
            slot = (slot + 1) & mask
        return slot

    def _double(self) -> None:
        slots = self._slots = array("i", [ABSENT]) * (2 * len(self._slots))
        mask = len(slots) - 1
        for number, key in enumerate(self._keys):
            slot = key & mask
            while slots[slot] != ABSENT:
                slot = (slot + 1) & mask
            slots[slot] = number


class Texts:
    """Distinct texts, packed as UTF-8 and numbered in the order of their arrival."""

    def __init__(self) -> None:
        self._hashes = Numbering("I")
        self._bytes = bytearray()
        self._starts = array("q", [0])

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, number: int) -> str:
        start, end = self._starts[number], self._starts[number + 1]
        return self._bytes[start:end].decode("utf-8", "surrogatepass")

    def find(self, text: str) -> int:
        """Return a text's number, or ABSENT."""
        key = hash(text) & _LOW_32
        while (number := self._hashes.find(key)) != ABSENT and self[number] != text:
            key = hash((key, text)) & _LOW_32  # another text has the same hash
        return number

    def add(self, text: str) -> int:
        """Return a text's number, which is the next one if the text is new."""
        key, size = hash(text) & _LOW_32, len(self._starts) - 1
        while (number := self._hashes.add(key)) < size and self[number] != text:
            key = hash((key, text)) & _LOW_32
        if number == size:
            self._bytes += text.encode("utf-8", "surrogatepass")
            self._starts.append(len(self._bytes))
        return number
