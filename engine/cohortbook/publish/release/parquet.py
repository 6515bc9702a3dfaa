"""Writing a frame that is too long for CSV as Parquet."""

from collections.abc import Iterable
from itertools import chain
from pathlib import Path

import pandas as pd


def write_parquet(frames: Iterable[pd.DataFrame], path: Path) -> pd.DataFrame:
    """Write frames of the same columns, one after another, in one file.

    The file has no date and no metadata of pandas, so the same rows give the same bytes
    under one version of pyarrow. Categorical columns are read back as plain text.
    Return an empty frame with the file's columns and types.
    """
    import pyarrow as pa
    import pyarrow.parquet as pq

    text = pa.dictionary(pa.int32(), pa.string())
    parts = iter(frames)
    first = next(parts)
    schema = pa.schema(
        (name, text if dtype.kind == "O" else pa.from_numpy_dtype(dtype))
        for name, dtype in first.dtypes.items()
    )
    with (
        path.open("wb") as file,
        pq.ParquetWriter(
            file, schema, compression="zstd", store_schema=False
        ) as writer,
    ):
        for frame in chain([first], parts):
            writer.write_table(pa.Table.from_pandas(frame, schema, nthreads=1))
    return first.iloc[:0]


def parquet_columns(path: Path) -> list[str]:
    """Return the names of a file's columns, or none if it is not a Parquet file."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with path.open("rb") as file:
            return list(pq.read_schema(file).names)
    except pa.ArrowInvalid:
        return []
