"""The `export` method of a result."""

from pathlib import Path
from typing import Any

from blastoff.exporting.study import ExportStudy
from blastoff.report.result import Result


class Mappable(Result):
    """A result whose JSON has the key "geography"."""

    def export(self, path: Path | str, **options: Any) -> Path:
        """Write a map as .czml, .kml or .geojson. Keywords are the flags of `blastoff export`."""
        from blastoff.exporting.export import export_document

        study = ExportStudy.of(to=path, **options)
        return export_document(self.to_dict(), study, "the result").files[0]
