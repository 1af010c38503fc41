"""The words that options take. They stand here so that ``--help`` can list them without loading numpy."""

RIM_RULES = ("angle", "table", "linear")
HUE_RULES = ("constant", "device", "elementary", "perceived")
PRESETS = ("affine", "graphics", "photo")
DEFAULT_PRESET = "affine"
#: The default for PDFs, and for tables that are fitted to pictures.
PICTURE_PRESET = "photo"
GENERATIONS = ("light", "medium", "heavy", "k-only")
KEEPS = ("inks", "black", "none")
INTENTS = ("perceptual", "relative", "relative-bpc", "saturation", "absolute")
GAMUTS = ("device", "image")
DEPTHS = ("8", "16", "float")
FORMATS = ("tiff", "png", "jpeg", "pdf")
STANDARDS = ("x-4", "x-3", "x-1a")
COMPRESSIONS = ("lossless", "jpeg")
TRANSPARENCIES = ("auto", "keep", "flatten")
EDITORS = ("gimp", "krita", "inkscape", "darktable")
CHARTS = ("characterise", "series", "circle")
COORDINATES = (
    "olv",
    "cmy",
    "cmyn",
    "rgb",
    "lab",
    "lab_adapted",
    "lab_relative",
    "lch",
    "nch",
    "tch",
    "idh",
    "nce",
    "ncu",
)
