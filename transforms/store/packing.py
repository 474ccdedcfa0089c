"""Objects as bytes, on their way to or from a worker. Nothing that is kept in a file is ever unpickled."""

import pickle
from typing import Any

import numpy as np
import pyarrow as pa
import shapely


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """Shapes go a whole array at a time, and not by a Python call for each."""
        is_objects = type(value) is np.ndarray and value.dtype == object and value.size
        if is_objects and isinstance(value.flat[0], shapely.Geometry) and shapely.is_valid_input(value).all():
            return shapely.from_wkb, (shapely.to_wkb(value),)
        return NotImplemented


def packed(value: object) -> bytes:
    """Compressed, since a block's tables are large, and may wait in memory or cross a network."""
    content = pa.BufferOutputStream()
    with pa.CompressedOutputStream(content, "lz4") as stream:
        _Pickler(stream, pickle.HIGHEST_PROTOCOL).dump(value)
    return content.getvalue().to_pybytes()


def unpacked(content: bytes) -> Any:
    with pa.input_stream(pa.py_buffer(content), "lz4", buffer_size=2**16) as stream:
        return pickle.load(stream)
