"""A table whose file and settings are unchanged is not read again."""

from ...transforms.chemicals.identify import is_substance
from ...transforms.read.gather.study_tables import StudyTables, read_tables, table_paths
from ...transforms.store.digests import digest
from ...transforms.study.issues import IssueLog
from ...transforms.study.language import language
from ...transforms.study.study_file import Study, TableSource
from .cache import Cache
from .input_files import InputFiles


def read_or_recall(study: Study, log: IssueLog, files: InputFiles | None, cache: Cache) -> StudyTables:
    """With no `files`, every table is read."""
    if not files:
        return read_tables(study, log, {}, is_substance)[0]
    # Tables in one file share its opening, and what is said about that, so they are read together.
    settings = {name: source for name, source in vars(study).items() if isinstance(source, TableSource)}
    keys = {
        name: digest(files.key(path), path, settings, language()) for name, path in table_paths(study).items()
    }
    known = {name: reading for name, key in keys.items() if (reading := cache.load(name, key))}
    tables, fresh = read_tables(study, log, known, is_substance)
    for name, reading in fresh.items() if not files.changed() else ():
        cache.save(name, keys[name], reading)
    return tables
