"""Versioned migrations: the files in `migrations/`, applied in order, each once."""

from functools import cache
from importlib.resources import files

from grosz.errors import GroszError
from grosz.store.database import Connection

_MIGRATION_LOCK = 0x67726F01


class SchemaMismatch(GroszError):
    """The database is not at this release's version."""


class NotMigrated(SchemaMismatch):
    """`grosz migrate` has yet to run."""


@cache
def migrations() -> list[str]:
    """Version n is the n-th."""
    scripts = sorted(files(__package__).joinpath("migrations").iterdir(), key=lambda file: file.name)
    return [file.read_text(encoding="utf-8") for file in scripts if file.name.endswith(".sql")]


async def version_of(db: Connection) -> int:
    if await db.fetchval("SELECT to_regclass('migrations') IS NULL"):
        return 0
    return int(await db.fetchval("SELECT coalesce(max(version), 0) FROM migrations"))


def require_current(version: int) -> None:
    known = len(migrations())
    if version > known:
        raise SchemaMismatch(f"The database is at version {version}, and this release knows only {known}. Upgrade it.")
    if version < known:
        raise NotMigrated(f"The database is at version {version}, and this release needs {known}. Run `grosz migrate`.")


async def upgrade(db: Connection) -> int:
    """Returns how many migrations it applied. Others who try at once wait for the caller's transaction."""
    await db.execute("SELECT pg_advisory_xact_lock($1)", _MIGRATION_LOCK)
    # Asked first, since even `IF NOT EXISTS` needs the right to create, which an up-to-date database does not.
    if not (found := await version_of(db)):
        await db.execute(
            "CREATE TABLE IF NOT EXISTS migrations (version integer PRIMARY KEY, applied_at timestamptz DEFAULT now())"
        )
    for version, script in enumerate(migrations()[found:], start=found + 1):
        await db.execute(script)
        await db.execute("INSERT INTO migrations (version) VALUES ($1)", version)
    require_current(await version_of(db))
    return len(migrations()) - found
