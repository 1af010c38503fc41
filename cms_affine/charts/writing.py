"""A chart and its patch lists."""

from contextlib import ExitStack
from pathlib import Path

from cms_affine.base.choices import CHARTS
from cms_affine.base.errors import InputError, choose, option
from cms_affine.base.files import PathLike, check_output, read_bytes, whole_file
from cms_affine.charts import drawing, lists, patches
from cms_affine.charts.layout import lay_out
from cms_affine.charts.patches import Chart
from cms_affine.devices.grey import refuse_grey
from cms_affine.devices.loading import DeviceLike, load_device
from cms_affine.measurements.reading import SIZE_LIMIT

LISTS = (".txt", ".ti1", ".pxf")

_WRITERS = {".tif": drawing.write_tiff, ".tiff": drawing.write_tiff, ".pdf": drawing.write_pdf}
_SPELLINGS = {"characterize": "characterise", "hue-circle": "circle", "hues": "circle"}


def _chart(kind: str, source: DeviceLike | None, steps: int | None, cmyk: bool, ink_limit: float | None) -> Chart:
    kind = choose("the chart", _SPELLINGS.get(kind.lower(), kind), CHARTS)
    if steps is not None and (kind != "series" or steps not in patches.STEPS):
        raise InputError(f"{option('steps')} is 5 or 16, and only for the series")
    if ink_limit is not None and not (cmyk and 200 <= ink_limit <= 400):
        raise InputError(f"a chart's {option('ink_limit')} is from 200 to 400, and needs {option('cmyk', True)}")
    if kind == "characterise":
        if source:
            raise InputError(f"the characterisation chart is in the printer's own values; leave out {option('source')}")
        return patches.characterisation(cmyk, ink_limit)
    device = load_device("TLS00" if source in (None, "") else source)
    refuse_grey(device, because="a chart tests colours", instead="draw it for sRGB, and convert that with apply")
    if cmyk or device.space != "RGB":
        raise InputError(f"the {kind} chart is RGB; to print it on a press, convert it with `cms-affine apply`")
    return patches.circle(device) if kind == "circle" else patches.series(device, (steps,) if steps else patches.STEPS)


def _check_list(path: Path) -> Path:
    if check_output(path).exists() and not lists.is_unmeasured_list(read_bytes(path, SIZE_LIMIT, "a patch list")):
        raise InputError(f"{path}: the patch list would overwrite this file; choose another name for the chart")
    return path


def write_chart(
    kind: str,
    path: PathLike,
    *,
    source: DeviceLike | None = None,
    steps: int | None = None,
    cmyk: bool = False,
    ink_limit: float | None = None,
    patch: float = 7.5,
) -> Path:
    """Write a chart as TIFF or PDF, with patches of `patch` millimetres. Returns the path of its list, a ``.txt``.

    Beside it go a ``.ti1`` for ArgyllCMS and a ``.pxf`` for i1Profiler.
    """
    path = check_output(path, [source] if isinstance(source, str | Path) else [])
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path}: a chart is written as .tif or .pdf")
    if not 5 <= patch <= 25:
        raise InputError(f"patches of {patch:g} mm are refused; give 5 to 25")
    listings = [_check_list(path.with_suffix(suffix)) for suffix in LISTS]
    chart = _chart(kind, source, steps, cmyk, ink_limit)
    sheets, places = lay_out(chart, patch)
    texts = (lists.as_cgats(chart, places, ink_limit), lists.as_ti1(chart, ink_limit), lists.as_pxf(chart, ink_limit))
    with ExitStack() as drafts:  # none takes its name until all are written
        for listing, text in zip(listings, texts, strict=True):
            file = drafts.enter_context(whole_file(listing))
            file.write(text)
            file.flush()
        _WRITERS[path.suffix.lower()](drafts.enter_context(whole_file(path)), sheets, chart.space)
    return listings[0]
