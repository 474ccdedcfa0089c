"""Objects on their way to a worker or a later run. What others could have written is never unpickled."""

import hashlib
import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np
import pyarrow as pa
import shapely

T = TypeVar("T")
_held: dict[str, Any] = {}


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """Shapes go a whole array at a time, and not by a Python call for each."""
        if type(value) is np.ndarray and value.dtype == object and value.size:
            some = value.flat[0], value.flat[-1]
            if (
                any(isinstance(each, shapely.Geometry) for each in some)
                and shapely.is_valid_input(value).all()
            ):
                return shapely.from_wkb, (shapely.to_wkb(value),)
        return NotImplemented


def packed(value: object) -> pa.Buffer:
    content = pa.BufferOutputStream()
    with pa.CompressedOutputStream(content, "zstd") as stream:
        _Pickler(stream, 5).dump(value)
    return content.getvalue()


def unpacked(content: bytes) -> Any:
    with pa.input_stream(pa.py_buffer(content), "zstd", buffer_size=2**16) as stream:
        return pickle.load(stream)


@dataclass(frozen=True)
class Parcel(Generic[T]):
    """The path of a file, with its hash. For a worker that cannot see the file, it holds its content."""

    place: Path | bytes
    sha256: str
    lasting: bool = False
    """A worker opens it once, for all its jobs."""

    @staticmethod
    def of(value: T, file: Path, *, lasting: bool = False) -> "Parcel[T]":
        file.write_bytes(content := packed(value))
        return Parcel(file, hashlib.sha256(content).hexdigest(), lasting)

    def open(self) -> T:
        if self.sha256 in _held:
            return _held[self.sha256]
        content = self.place if isinstance(self.place, bytes) else self.place.read_bytes()
        if hashlib.sha256(content).hexdigest() != self.sha256:
            raise OSError("a file of the run was changed by another program")
        value = unpacked(content)
        if self.lasting:
            _held[self.sha256] = value
        return value


@dataclass(frozen=True)
class AtHand(Generic[T]):
    """In place of a Parcel, where the work stays in this process."""

    value: T

    def open(self) -> T:
        return self.value


Handed = Parcel[T] | AtHand[T]


def hold_only(given: tuple[object, ...]) -> bool:
    """Let go of every lasting parcel that is not among these. Whether there was any."""
    others = _held.keys() - {each.sha256 for each in given if isinstance(each, Parcel)}
    for sha256 in others:
        del _held[sha256]
    return bool(others)
