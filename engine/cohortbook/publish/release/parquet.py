"""Writing a frame that is too long for CSV as Parquet."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

_ROWS_IN_A_GROUP = 500_000


def write_parquet(frames: Iterable[pd.DataFrame], path: Path) -> pd.DataFrame:
    """Write frames of the same columns, one after another, in one file.

    The file has no date and no metadata of pandas, so the same rows give the same bytes
    under one version of pyarrow. Categorical columns are read back as plain text.
    Return an empty frame with the file's columns and types.
    """
    import pyarrow as pa
    import pyarrow.parquet as pq

    tables = [pa.Table.from_pandas(frame, preserve_index=False) for frame in frames]
    table = pa.concat_tables(tables).replace_schema_metadata()
    with path.open("wb") as file:
        pq.write_table(
            table, file, _ROWS_IN_A_GROUP, compression="zstd", store_schema=False
        )
    return pd.DataFrame(table.slice(0, 0).to_pandas())


def parquet_columns(path: Path) -> list[str]:
    """Return the names of a file's columns, or none if it is not a Parquet file."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with path.open("rb") as file:
            return list(pq.read_schema(file).names)
    except pa.ArrowInvalid:
        return []
