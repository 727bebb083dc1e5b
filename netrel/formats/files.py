"""The one place where bytes are read and decoded, and the one where they are written."""

import codecs
import gzip
import io
import os
import re
import stat
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING

from netrel.model.errors import InputError, listing

if TYPE_CHECKING:
    import zipfile

PathLike = str | os.PathLike[str]

MAX_BYTES = 1 << 30  # after unpacking, so that a small archive cannot fill the memory

_CHUNK_BYTES = 1 << 22  # how much is read between checks of that limit
_GZIP_MAGIC = b"\x1f\x8b"
_ZIP_MAGIC = b"PK\x03\x04"
_OLD_OFFICE_MAGIC = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"  # of .xls, and of an .xlsx that has a password
_OPEN_DOCUMENT_MARK = b"mimetypeapplication/vnd.oasis.opendocument"  # the name and content of its first member
_PACKED_SUFFIX = re.compile(r"\.(?:gz|zip)$", re.IGNORECASE)
_DOS_END_OF_FILE = "\x1a"  # Ctrl-Z, with which old tools end a text

_BYTE_ORDER_MARKS = (  # UTF-32 first: its little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def extension(path: PathLike) -> str:
    """The extension in lower case, without its dot and without a last `.gz` or `.zip`."""
    return _unpacked_name(path).suffix.lower().removeprefix(".")


def extension_in_archive(path: PathLike) -> str:
    """The extension of the one file in a zip archive, or nothing if the path is not that of an archive."""
    import zipfile

    if not (os.path.isfile(path) and zipfile.is_zipfile(path)):
        return ""
    with _opened_archive(path, os.fspath(path)) as archive:
        return extension(_only_member(archive, os.fspath(path)).filename)


def circuit_name(file: str) -> str:
    """Return the name for a circuit whose file gives it none: the file's own, without folders and extensions."""
    stem = _unpacked_name(file).stem
    return "".join(letter if letter.isprintable() else "_" for letter in stem) or "circuit"


def _unpacked_name(path: PathLike) -> Path:
    return Path(_PACKED_SUFFIX.sub("", Path(path).name))


def read_bytes(path: PathLike) -> bytes:
    """Read a file, unpacking it if it is gzipped, or is a zip archive of one file. A workbook stays as it is."""
    file = os.fspath(path)
    try:
        with open(path, "rb") as raw:
            if raw.peek(2)[:2] == _GZIP_MAGIC:
                data = _read_all(gzip.GzipFile(fileobj=raw), file)
            else:
                data = _read_all(raw, file, expected_bytes=os.fstat(raw.fileno()).st_size)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged or cut short ({error})", file) from None
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror or error}", file) from None
    _refuse_other_spreadsheets(data, file)
    if data.startswith(_ZIP_MAGIC) and not is_workbook(data):
        return _unzipped(data, file)
    return data


def is_workbook(data: bytes) -> bool:
    """Whether the data is an .xlsx workbook, which is a zip archive with a folder `xl`."""
    if not data.startswith(_ZIP_MAGIC):
        return False
    try:
        with _opened_archive(io.BytesIO(data), "") as archive:
            names = archive.namelist()
    except InputError:
        return False
    return "[Content_Types].xml" in names and any(name.startswith("xl/") for name in names)


def _refuse_other_spreadsheets(data: bytes, file: str) -> None:
    if data.startswith(_OLD_OFFICE_MAGIC):
        cause = "this is an .xls workbook, or one with a password; save it as .xlsx without a password, or as CSV"
        raise InputError(cause, file)
    if data.startswith(_ZIP_MAGIC) and _OPEN_DOCUMENT_MARK in data[:100]:
        raise InputError("netrel does not read OpenDocument files such as .ods; save it as .xlsx or as CSV", file)
    if extension(file) in ("xlsb", "numbers"):
        raise InputError(f"netrel does not read .{extension(file)} workbooks; save it as .xlsx or as CSV", file)


def _read_all(stream: IO[bytes] | gzip.GzipFile, file: str, expected_bytes: int = 0) -> bytes:
    """A file whose size is known is read in one piece, which then need not be copied."""
    chunks = []
    size = 0
    while chunk := stream.read(max(min(expected_bytes, MAX_BYTES) - size, _CHUNK_BYTES)):
        chunks.append(chunk)
        size += len(chunk)
        if size > MAX_BYTES:
            raise InputError(f"the file holds more than the limit of {MAX_BYTES:,} bytes", file)
    return b"".join(chunks)


def _unzipped(data: bytes, file: str) -> bytes:
    with _opened_archive(io.BytesIO(data), file) as archive, archive.open(_only_member(archive, file)) as stream:
        return _read_all(stream, file)


@contextmanager
def _opened_archive(source: PathLike | IO[bytes], file: str) -> Iterator["zipfile.ZipFile"]:
    """Whatever goes wrong in opening or in reading the archive becomes an `InputError`."""
    # These are slow to load, and few files are archives.
    import lzma
    import zipfile

    try:
        with zipfile.ZipFile(source) as archive:
            yield archive
    # zipfile raises a RuntimeError for a password, and its subclass NotImplementedError for an unknown compression.
    except (zipfile.BadZipFile, EOFError, zlib.error, lzma.LZMAError, RuntimeError, ValueError, OSError) as error:
        raise _zip_error(error, file) from None


def _only_member(archive: "zipfile.ZipFile", file: str) -> "zipfile.ZipInfo":
    """Folders do not count, and nor do the hidden files that macOS adds."""
    members = [member for member in archive.infolist() if not member.is_dir()]
    members = [member for member in members if not Path(member.filename).name.startswith(".")]
    if len(members) != 1:
        names = listing(member.filename for member in members) if members else "none"
        raise InputError(f"a zip archive must hold one file, and this holds {names}; unpack the one to read", file)
    return members[0]


def _zip_error(error: Exception, file: str) -> InputError:
    if isinstance(error, InputError):
        return error
    if extension(file) in ("xlsx", "xlsm"):
        return InputError(f"the workbook is damaged or cut short ({error}); save it again as .xlsx or CSV", file)
    return InputError(f"the zip archive is damaged, cut short or locked ({error})", file)


def _packed(data: bytes, path: PathLike) -> bytes:
    """Pack the data as the file's name asks. A fixed time stamp makes the same content give the same bytes."""
    name = Path(path).name.lower()
    if name.endswith(".gz"):
        return gzip.compress(data, mtime=0)
    if not name.endswith(".zip"):
        return data
    import zipfile

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_unpacked_name(path).name), data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def read_text(path: PathLike) -> str:
    return decode(read_bytes(path), os.fspath(path))


def decode(data: bytes, file: str) -> str:
    """Decode text and end every line with a line feed.

    Bytes that are not UTF-8 become lone surrogates. They do no harm in a comment, and every grammar
    refuses them in a name, where guessing a code page would change the name.
    """
    if is_workbook(data):
        raise InputError("this is a workbook, but a text file is needed here", file)
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding) if encoding else data.decode("utf-8-sig", "surrogateescape")
    except UnicodeDecodeError:
        raise InputError(f"the file begins as {encoding} text but is not; save it as UTF-8", file, 1) from None
    text = text.lstrip("\ufeff")
    if "\r" in text:  # one letter is found far faster than several
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError("this is not a text file: it holds a NUL byte", file, line)
    return text.rstrip(_DOS_END_OF_FILE) + "\n"


def _wide_encoding(data: bytes) -> str | None:
    """Return the name of the UTF-16 or UTF-32 encoding in which the data begins, if it does."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a zero byte beside each of the first two ASCII letters.
    is_zero = [byte == 0 for byte in data[:4]]
    if is_zero == [False, True, False, True]:
        return "utf-16-le"
    if is_zero == [True, False, True, False]:
        return "utf-16-be"
    return None


def check_destinations(outputs: Iterable[PathLike], inputs: Iterable[PathLike] = ()) -> None:
    """Refuse, before any work is done, an output that cannot be written or that would replace an input."""
    sources = list(inputs)
    seen: list[PathLike] = []
    for output in outputs:
        file = os.fspath(output)
        path = Path(os.path.realpath(output))
        if any(_same_file(output, source) for source in sources):
            raise InputError("this is an input, and an input is never overwritten; choose another name", file)
        if any(_same_file(output, other) for other in seen):
            raise InputError("two outputs have this name; choose another for one of them", file)
        if os.path.exists(path) and not os.path.isfile(path):
            raise InputError("cannot write here: it is a folder or a device, not a file", file)
        if not os.path.isdir(path.parent):
            raise InputError("cannot write here: the folder does not exist", file)
        seen.append(output)


def _same_file(first: PathLike, second: PathLike) -> bool:
    try:
        return os.path.samefile(first, second)
    except OSError:  # one of them does not exist yet
        return os.path.realpath(first) == os.path.realpath(second)


def write_files(contents: Mapping[PathLike, bytes]) -> None:
    """Write files atomically. None replaces its destination until all are safely on disk."""
    check_destinations(contents)
    staged: list[tuple[Path, Path]] = []  # each temporary file, with its destination
    current: PathLike = ""  # the file to name if writing fails
    try:
        for current, data in contents.items():
            destination = Path(os.path.realpath(current))
            temporary = destination.with_name(f".netrel-{os.urandom(6).hex()}.tmp")
            with open(temporary, "xb") as stream:
                staged.append((temporary, destination))
                stream.write(_packed(data, current))
                stream.flush()
                os.fsync(stream.fileno())
            if destination.exists():
                temporary.chmod(stat.S_IMODE(destination.stat().st_mode))
        for temporary, current in staged:
            os.replace(temporary, current)
    except OSError as error:
        raise InputError(f"cannot write the file: {error.strerror or error}", os.fspath(current)) from None
    finally:
        for temporary, _ in staged:
            temporary.unlink(missing_ok=True)
