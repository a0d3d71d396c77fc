"""The last step of reading, whatever the format: doubt what is unlikely, and say what was read."""

from owasched.io import account
from owasched.io.account import spelled
from owasched.io.options import ROLES
from owasched.io.tables import doubts, plausibility
from owasched.io.tables.header import is_family
from owasched.io.tables.marks import marks_passed_over
from owasched.io.tables.reading import JobRows, Reading
from owasched.io.tables.restating import restated


def review(reading: Reading, notes: list[str]) -> None:
    """Add the warnings about the instance as it was finally built, and fill in the account."""
    if rows := reading.rows:
        notes[:0] = _ignored(rows, reading.instance.setup is not None)
        notes += _marks(rows)
        if not reading.trusted:
            notes += doubts.about_columns(rows, reading.instance)
    notes += plausibility.about_times(reading)
    if account.is_kept():
        entry = account.current()
        entry.columns = _described(rows, reading) if rows else []
        entry.meanings = restated(reading, entry.unit, entry.calendar)


def _ignored(rows: JobRows, has_setups: bool) -> list[str]:
    if not (unused := rows.unused_columns()):
        return []
    note = f"ignored {rows.table.listed(unused)}. To use a column, name it in the columns option"
    if not has_setups and any(is_family(rows.table.headers[at]) for at in unused):
        note += f". Families count only with setups, such as {spelled(setups='setups.csv')}"
    return [note]


def _marks(rows: JobRows) -> list[str]:
    table = rows.table
    if not table.marks:
        return []
    jobs = {row: rows.jobs[job] for row, job in zip(table.rows.tolist(), rows.job, strict=True)}

    def row_name(row: int) -> str:
        return table.row_name(row) + (f" ({jobs[row]!r:.60})" if row in jobs else "")

    marked = (jobs[row] for what, row, _ in table.marks if row in jobs and what != "commented")
    advice = f". To leave out a job, delete its row or use {spelled(done=next(marked, ''))}"
    columns = {at: table.column(at) for at in rows.layout.roles()}
    return marks_passed_over(table.marks, {*jobs, table.header_row}, columns, row_name, advice)


def _described(rows: JobRows, reading: Reading) -> list[str]:
    """Say which columns each role was read from, unless that is its own name."""
    table, layout = rows.table, rows.layout
    described = []
    for role in ROLES:
        if role == "processing" and reading.estimated:
            described.append(reading.estimated.columns)
        elif sources := layout.parts(role):
            shown = sources if len(sources) < 5 else sources[:2] + sources[-1:]
            texts = [" + ".join(map(table.column, parts)) for parts in shown]
            if len(shown) < len(sources):
                texts.insert(2, "...")
            how = f" as {len(sources):,} scenarios" if len(sources) > 1 else ""
            if role in layout.keys:
                how = f" by {table.column(layout.keys[role])}"
            source = ", ".join(texts) + how
            described.append(role if source == repr(role) else f"{role} = {source}")
    return described
