"""A table whose file and settings are unchanged is not read again."""

from collections.abc import Callable

from ...transforms.read.tables.input_table import InputTable
from ...transforms.store.digests import digest
from ...transforms.study.issues import IssueLog
from ...transforms.study.study_file import Study, TableSource
from .cache import Cache
from .input_files import InputFiles


class KeptTables:
    def __init__(self, study: Study, files: InputFiles, cache: Cache) -> None:
        self._files, self._cache = files, cache
        # Tables in one file share its opening, and what is said about that, so they are read together.
        self._settings = [source for source in vars(study).values() if isinstance(source, TableSource)]

    def __call__(
        self, name: str, path: str, source: TableSource, read: Callable[[IssueLog], InputTable], log: IssueLog
    ) -> InputTable:
        key = digest(self._files.key(path), source, self._settings)
        table, said = self._cache.load(name, key) or (None, IssueLog())
        try:
            if table is None:
                table = read(said)
                if not self._files.changed():
                    self._cache.save(name, key, (table, said))
        finally:
            log.extend(said)
        return table
