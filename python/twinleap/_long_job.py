"""A notebook shows every character of a Dataset's attributes, and a job holds its whole table."""

from __future__ import annotations

from typing import Any

import xarray

LONGEST_SHOWN = 10_000


class LongJobDataset(xarray.Dataset):
    """A Dataset that shows only the start of its job. The attribute itself is whole."""

    __slots__ = ()

    def _repr_html_(self) -> str:
        shown = xarray.Dataset(self.data_vars, self.coords, self.attrs)
        job = self.attrs.get("job")
        if isinstance(job, str) and len(job) > LONGEST_SHOWN:
            shown = shown.assign_attrs(job=f"{job[:1000]} .. ({len(job):,} characters)")
        return shown._repr_html_()

    def where(self, *arguments: Any, **options: Any) -> LongJobDataset:
        """Unlike xarray's other selections, its own gives a plain Dataset."""
        chosen = super().where(*arguments, **options)
        return LongJobDataset(chosen.data_vars, chosen.coords, chosen.attrs)
