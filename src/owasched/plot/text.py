"""Users' text, made safe to show."""


def printable(text: str, longest: int | None = None) -> str:
    """Spell out control and other invisible characters, and cut to `longest` characters."""
    if not text.isprintable():
        text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    if longest is None or len(text) <= longest:
        return text
    # Long names often differ only at the end, as paths and serial numbers do.
    tail = (longest - 2) // 2
    return f"{text[: longest - 2 - tail]}..{text[len(text) - tail :]}"


def label(text: str, longest: int = 28) -> str:
    """As `printable`, and never taken for mathtext or for a label that legends skip."""
    text = printable(text, longest).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text
