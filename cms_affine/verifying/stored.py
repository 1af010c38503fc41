"""A file that holds a mapping, and the mapping that its record says it holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from cms_affine.base.errors import InputError, option
from cms_affine.base.files import PathLike
from cms_affine.base.shell import command_line
from cms_affine.devices.loading import DeviceLike, load_device, load_target
from cms_affine.export import record as records
from cms_affine.export.lut_files import is_lut, read_lut
from cms_affine.export.record import UNRECORDED, Record
from cms_affine.export.settings import record_of
from cms_affine.icc import engine, header
from cms_affine.icc.container import Profile
from cms_affine.icc.header import IccFile
from cms_affine.mapping.core import Mapping, mapping_of, pipeline_of
from cms_affine.mapping.options import Options
from cms_affine.mapping.pipeline import Pipeline

_COMMANDS = {"link": "link", "prtr": "profile", "abst": "abstract"}
_BLOCKED_SHADOWS = "0.2.0"  # the release whose photo preset piled dark tones on the black
_PROOF = "Soft proof in sRGB: "


@dataclass(frozen=True)
class Stored:
    """`file` is a profile, a link, or a LUT as a link. `unrecorded` says that our first release wrote it."""

    file: IccFile
    record: Record | None
    unrecorded: bool
    is_lut: bool = False
    proof: bool = False

    @classmethod
    def open(cls, given: PathLike | Profile) -> "Stored":
        if isinstance(given, Profile) or not is_lut(given):
            file = header.parse(given.data, given.description) if isinstance(given, Profile) else header.read(given)
            return cls(file, records.read_record(file), records.is_unrecorded(file))
        lut = read_lut(given)
        link = replace(engine.table(lut.table), name=str(given))
        record = records.from_entries(lut.entries, link.name)
        record = record or records.from_old_title(lut.title.removeprefix(_PROOF), "RGB")
        unrecorded = record is not None and record.version == UNRECORDED
        return cls(link, record, unrecorded, True, lut.title.startswith(_PROOF))

    def _devices(self, named: Sequence[DeviceLike]) -> tuple[DeviceLike, DeviceLike]:
        if len(named) == 2:
            return named[0], named[1]
        if self.record is None:
            raise InputError(f"{self.file.name}: holds no record of its making; name its source and its target")
        recorded = {"source": self.record.source, "target": self.record.target}
        found = {end: device.find(Path(self.file.name).parent) for end, device in recorded.items()}
        for device in map(load_device, named):
            missing = [end for end in found if found[end] is None]
            ends = [end for end in found if recorded[end].matches(device)] or missing
            if not ends:
                raise InputError(f"{self.file.name}: {device.name} is not one of its devices; name both, or neither")
            found |= dict.fromkeys(ends if recorded[ends[0]] == recorded[ends[-1]] else ends[:1], device)
        source, target = found.values()
        if source is None or target is None:
            lost = " and ".join(f"its {end}, {recorded[end].spelling}," for end in found if found[end] is None)
            raise InputError(f"{self.file.name}: {lost} cannot be found beside it; give what is missing after its name")
        return source, target

    def mapping(self, named: Sequence[DeviceLike], given: Options, pictures: bool) -> Mapping:
        """The mapping between the devices `named` under the options `given`; the record supplies the rest.

        `pictures` says that the caller will fit it to pictures.
        """
        source, target = self._devices(named)
        recorded = self.record.options if self.record else Options()
        if self.record and self.record.fitted and not pictures:
            raise InputError(f"{self.file.name}: its table was fitted to pictures; name them with {option('images')}")
        if self.unrecorded and given.preset:
            recorded = Options()  # a title's hue rule may be only its preset's
        options = replace(recorded, **{name: getattr(given, name) for name in given.given})
        device = load_target(target, self.file.pcs if self.file.kind == "link" else self.file.space)
        if not device.is_system and not given.cmyk:
            options = replace(options, cmyk=False)
        return mapping_of(Pipeline.between(source, device, options))

    def correction(self, mapping: Mapping, passed: bool) -> str | None:
        """What has been corrected since the file was written, and how to rebuild it."""
        pipeline, version = pipeline_of(mapping), UNRECORDED if self.unrecorded else self.record and self.record.version
        if version not in (UNRECORDED, _BLOCKED_SHADOWS) or pipeline.is_plain:
            return None
        if version == _BLOCKED_SHADOWS:
            is_corrected = (mapping.preset == "photo" or pipeline.usage is not None) and not pipeline.greys
            if not is_corrected or (passed and pipeline.is_press_to_press):
                return None
            cause = f"whose {'photo preset' if pipeline.usage is None else 'fitted tables'} blocked shadows"
        elif mapping.preset != "affine":
            cause = f"whose {mapping.preset} preset has since been corrected"
        elif not passed and mapping.source.is_display and mapping.source.profile and not mapping.target.is_system:
            cause = "which left a notch in light blue-violet that has since been corrected"
        else:
            return None
        return f"{self.file.name} was made by cms-affine {version}, {cause}. Rebuild it: {self.command(mapping)}"

    def command(self, mapping: Mapping) -> str:
        """The command that writes such a file for `mapping`."""
        record = record_of(pipeline_of(mapping))
        words = ["cms-affine", "lut" if self.is_lut else _COMMANDS[self.file.kind]]
        words += [record.source.spelling, record.target.spelling, *record.options.flags]
        words += ["--image", "PICTURES"] * record.fitted
        words += ["--proof"] * self.proof + ["--icc-version", "4"] * (self.file.version == 4)
        return command_line([*words, "-o", self.file.name])
