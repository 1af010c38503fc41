import pytest
from places import DATA

from cms_affine.devices.loading import load_device

TEXT = (DATA / "my-press.toml").read_text("utf-8")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    (tmp_path / "a.toml").write_bytes(TEXT.replace("\n", end).encode(encoding))
    system = load_device(tmp_path / "a.toml")
    assert (system.name, system.identity) == ("Größe 1", load_device("ORS18").identity)


@pytest.mark.parametrize(
    "text",
    [
        TEXT.lower(),
        TEXT.upper(),
        TEXT.replace("O =", "[Colours]\norange_red =").replace("N =", "Black ="),
        "format = 1\n" + TEXT,
        'format = "1"\n' + TEXT,
    ],
)
def test_spellings(tmp_path, text):
    (tmp_path / "a.TOML").write_text(text, "utf-8")
    assert load_device(tmp_path / "a.TOML").identity == load_device("ORS18").identity


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("C = [58.62, -30.63, -42.75]", "", "C (cyan) missing"),
        ("N = [18.01", "N = [99", "N (black) at L* 99 must be darker than W (white)"),
        ("-11.16, 96.17", "-11.16, -96.17", "Y (yellow) at"),
        ("65.31, 52.07", "-65.31, -5", "O (orange-red) at"),
        ("-62.97, 36.71", "-0.1, 1.8", "L (leaf green) is grey"),
        ("25.72, 31.45", "25,72, 31,45", "V (violet-blue) must be three numbers"),
        ("48.13", "nan", "M (magenta) must be three numbers"),
        ("48.13", "true", "M (magenta) must be three numbers"),
        ("48.13", "480", "M (magenta) is not a CIELAB colour"),
        ("name =", "yellow = [90, 0, 90]\nname =", "Y (yellow) is given twice"),
        ("name =", "illuminant =", "unknown key 'illuminant'"),
        ("name =", "format = 2\nname =", "format 2"),
        ("name =", "name", "line 2"),
    ],
)
def test_faults_are_named(tmp_path, refused, old, new, cause):
    (tmp_path / "a.toml").write_text(TEXT.replace(old, new), "utf-8")
    message = refused("link", "TLS00", "a.toml", "-o", "x.icc")
    assert "a.toml" in message
    assert cause in message
