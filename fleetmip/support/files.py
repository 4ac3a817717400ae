"""Reading text in any usual encoding, and writing files atomically."""

import codecs
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fleetmip.support.errors import InputError, warn

PathLike = str | os.PathLike[str]

MAX_FILE_BYTES = 256 * 2**20

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# Among all the code pages there are, a short text would fit many by chance.
_UNMARKED = ["utf_16_le", "utf_16_be", "cp1252", "cp1250", "cp1251", "cp1256", "gbk", "cp932", "cp949"]


def read_text(path: PathLike, allow_empty: bool = False) -> str:
    """The text of a file, with every kind of line end turned into a newline."""
    too_large = InputError(f"{path}: the file is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
    try:
        if Path(path).stat().st_size > MAX_FILE_BYTES:
            raise too_large
        with Path(path).open("rb") as stream:
            raw = stream.read(MAX_FILE_BYTES + 1)  # pipes state no size
    except OSError as error:
        raise InputError(f"{path}: cannot read it: {error.strerror}") from None
    if len(raw) > MAX_FILE_BYTES:
        raise too_large
    text = _decode(raw, path).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if not (allow_empty or text.strip()):
        raise InputError(f"{path}: the file is empty")
    return text


def _decode(raw: bytes, path: PathLike) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            try:
                return raw.decode(encoding)
            except UnicodeDecodeError as error:
                raise InputError(f"{path}: byte {error.start}: not valid {encoding}") from None
    if b"\0" not in raw:
        try:
            return raw.decode("utf-8")
        except UnicodeDecodeError:
            pass
    from charset_normalizer import from_bytes

    guess = from_bytes(raw, cp_isolation=_UNMARKED).best()
    encoding = "cp1252" if guess is None else guess.encoding
    text = raw.decode(encoding, errors="replace")
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file")
    if not encoding.startswith("utf"):
        warn(f"{path}: not UTF-8, so read as {encoding}; save it as UTF-8 if names look wrong")
    return text


def files_in(folder: PathLike, *suffixes: str) -> dict[str, Path]:
    """The files of a folder, by their names in lower case, without the suffix."""
    try:
        paths = sorted(path for path in Path(folder).iterdir() if path.suffix.lower() in suffixes)
    except OSError as error:
        raise InputError(f"{folder}: cannot read it: {error.strerror}") from None
    files: dict[str, Path] = {}
    for path in paths:
        if (other := files.setdefault(path.stem.lower(), path)) != path:
            raise InputError(f"{folder}: has both {other.name} and {path.name}; keep one")
    return files


def format_among(path: PathLike, *formats: str) -> str:
    """The one of two or more formats that an output's name asks for."""
    kind = Path(path).suffix.lower()[1:]
    if kind not in formats:
        endings = f".{', .'.join(formats[:-1])} or .{formats[-1]}"
        raise InputError(f"{path}: the name should end in {endings}, which says the format")
    return kind


def require_writable(path: PathLike) -> None:
    """Refuse an output path now, so that a long solve does not end with nowhere to go."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{path}: cannot write it: it is a folder")
    if _is_stream(target):
        return
    with _scratch_beside(path) as scratch:
        scratch.touch()


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path that replaces `path` once the block has ended well."""
    require_writable(path)
    if _is_stream(Path(path)):
        yield Path(path)
        return
    with _scratch_beside(path) as scratch:
        yield scratch
        with scratch.open("rb+") as stream:
            os.fsync(stream.fileno())
        target = Path(path).resolve()
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)


def write_text(path: PathLike, text: str) -> None:
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def _is_stream(path: Path) -> bool:
    """Whether the path is a device or a pipe, such as /dev/stdout, which is written to and never replaced."""
    return path.exists() and not path.is_file()


@contextmanager
def _scratch_beside(path: PathLike) -> Iterator[Path]:
    target = Path(path).resolve()
    scratch = target.with_name(f".fleetmip-{secrets.token_hex(6)}{target.suffix}")
    try:
        yield scratch
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror}") from None
    finally:
        if scratch.exists():
            scratch.unlink()
