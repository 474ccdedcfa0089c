"""The study file: what to read, and the settings to screen it with."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BaseModel, Field, PrivateAttr, ValidationError, field_validator, model_validator

from ..data.settings import Ahi, Criterion, Eri, Hca, NotNegative, Positive, Section
from .issues import InputRefusedError, Place, did_you_mean, refusal

STUDY_FILE = "hazscreen.toml"
RIVER_KEYS = ("flow_m3_s", "width_m", "depth_m", "slope")

Crs = Annotated[
    str | int | None,
    Field(description='The coordinate system, as `"EPSG:9210"`, where the file does not state one.'),
]
Encoding = Annotated[
    str | None, Field(description='The text encoding, as `"cp1258"`, where it is not detected rightly.')
]


class TableSource(Section):
    path: str | None = Field(default=None, description="The file. By default, the register's.")
    sheet: str | None = Field(default=None, description="The sheet, where several could be meant.")
    columns: dict[str, str] = Field(
        default={}, description='Headers that are not recognised, as `{ establishment_id = "Ref" }`.'
    )
    values: dict[str, str | dict[str, str]] = Field(
        default={},
        description=(
            'Your words for listed values, as `{ poor = "high" }`, or for one column, as '
            '`{ a1 = { 1 = "very_low" } }`.'
        ),
    )
    encoding: Encoding = None
    decimal: Literal[".", ","] | None = Field(
        default=None, description="The decimal mark, where numbers such as `1,500` leave it open."
    )
    date_order: Literal["dmy", "mdy"] | None = Field(
        default=None, description="Day or month first, where the dates leave it open."
    )


class RegisterSource(TableSource):
    crs: Annotated[
        Crs, Field(description="The coordinates' system. By default a GIS file's own, else EPSG:4326.")
    ] = None
    layer: str | None = Field(default=None, description="The layer, in a GIS file that has several.")

    @model_validator(mode="after")
    def _has_path(self) -> Self:
        if not self.path:
            raise ValueError('give the register\'s file, as path = "register.xlsx"')
        return self


class InventorySource(TableSource):
    unit: str | None = Field(default=None, description="The unit of quantities that state none.")


class LayerSource(Section):
    path: str = Field(description="The GIS file.")
    layer: str | None = Field(
        default=None, description="The layer, in a file that has several; a grid's band."
    )
    crs: Crs = None
    where: str | None = Field(
        default=None, description="Keeps some features, as `\"STATUS = 'OPEN'\"` (SQLite's SQL)."
    )
    encoding: Encoding = None


class ReceptorSource(LayerSource):
    kind: Literal["population", "water", "buildings", "ecosystem", "intake"] = Field(
        description="`population`, `water`, `buildings`, `ecosystem` or `intake`."
    )
    name: str | None = Field(default=None, description="The layer's name in results. By default, its file's.")
    coverage: str | tuple[float, float, float, float] = Field(
        default="extent",
        description=(
            'Where the layer is complete: `"extent"` (its box plus 2 km), `"features"` (its own polygons, as'
            ' for census areas), `"everywhere"`, `[west, south, east, north]`, or a GIS file of polygons.'
        ),
    )
    sensitivity: str | None = Field(
        default=None, description="A rating for all its features. By default from density, else `medium`."
    )
    sensitivity_column: str | None = Field(default=None, description="A column of ratings or urban grades.")
    values: dict[str, str] = Field(default={}, description="Your words in that column, mapped to ratings.")
    count_column: str | None = Field(
        default=None, description="People in each feature of a population layer."
    )
    cell_values: Literal["people", "people_per_km2"] | None = Field(
        default=None,
        description='For a GeoTIFF grid: `"people"` (assumed, with a warning) or `"people_per_km2"`.',
    )
    no_data: Literal["unknown", "no_people"] | None = Field(
        default=None,
        description=(
            'What its empty or negative cells mean: `"unknown"` (assumed, with a warning) or `"no_people"`.'
        ),
    )
    name_column: str | None = Field(
        default=None, description="Features' names. By default, a column called name."
    )
    flow_m3_s: Positive | str | None = Field(
        default=None, description="For water: a number, or the column that holds it."
    )
    width_m: Positive | str | None = Field(default=None, description="Likewise.")
    depth_m: Positive | str | None = Field(default=None, description="Likewise.")
    slope: Positive | str | None = Field(default=None, description="Likewise, in m/m.")

    @model_validator(mode="after")
    def _river_keys_on_water(self) -> Self:
        if self.kind != "water" and any(getattr(self, key) is not None for key in RIVER_KEYS):
            raise ValueError(f'{", ".join(RIVER_KEYS)} belong to layers of kind = "water"')
        return self


class ModelSource(Section):
    name: str = Field(description="The model's name in scenarios and results.")
    path: str | list[str] | None = Field(
        default=None,
        description="Its workbook, folder or files. By default, the model that ships under that name.",
    )
    sectors: list[str] = Field(
        default=[], description="Attaches it to these sectors; `*` stands for any text."
    )
    chemicals: list[str] = Field(
        default=[], description="Attaches it to those who hold these, by name or CAS number."
    )
    column: str | None = Field(
        default=None, description="Attaches it where this column of the register says yes, or lists its name."
    )
    period_years: Positive | None = Field(
        default=None, description="The time basis, if its probabilities are for a period."
    )
    demands_per_year: Positive | None = Field(
        default=None, description="The time basis, if they are for one demand."
    )
    survey: dict[str, Criterion] = Field(
        default={}, description='Links more events to survey answers, as `{ X17 = "c2" }`.'
    )
    top: str | None = Field(default=None, description="The top event, where several could be.")
    mission_hours: Positive = Field(default=8760, description="The mission time of an XML model.")

    @property
    def paths(self) -> list[str]:
        return [self.path] if isinstance(self.path, str) else self.path or [self.name]

    @property
    def time_basis(self) -> str | None:
        if self.period_years:
            return f"in {self.period_years:g} year{'s' * (self.period_years != 1)}"
        return f"on each of {self.demands_per_year:g} demands a year" if self.demands_per_year else None

    @model_validator(mode="after")
    def _one_time_basis(self) -> Self:
        if self.period_years and self.demands_per_year:
            raise ValueError("give period_years or demands_per_year, not both")
        return self


class Scope(Section):
    sectors: list[str] = Field(
        default=[], description='Keeps only these sectors. `*` stands for any text, as in `"325*"`.'
    )
    min_threshold_ratio: NotNegative = Field(
        default=0, description="Keeps only establishments whose stock is at least this many thresholds."
    )


class Validation(Section):
    max_set_aside_pct: Annotated[float, Field(ge=0, le=100, strict=True)] = Field(
        default=20, description="The run is refused if more of any table than this is set aside."
    )


class Study(Section):
    name: str = Field(default="", description="Shown with the results. By default, the folder's name.")
    regulation: str = Field(
        default="vn-24-2026",
        description='`"vn-24-2026"`, `"eu-seveso-3"`, `"us-rmp"`, or the path of your own table.',
    )
    establishments: RegisterSource
    survey: TableSource | None = None
    inventory: InventorySource | None = None
    scenarios: TableSource | None = None
    consequences: TableSource | None = None
    judgements: TableSource | None = None
    chemicals: TableSource | None = None
    models: list[ModelSource] = Field(default=[])
    receptors: list[ReceptorSource] = Field(default=[])
    area: LayerSource | None = None
    scope: Scope = Scope()
    validation: Validation = Validation()
    hca: Hca = Hca()
    ahi: Ahi = Ahi()
    eri: Eri = Eri()

    _file: Path = PrivateAttr()

    @field_validator("models")
    @classmethod
    def _distinct_names(cls, models: list[ModelSource]) -> list[ModelSource]:
        if len({model.name for model in models}) < len(models):
            raise ValueError("each model needs a name of its own")
        return models

    @property
    def file(self) -> Path:
        return self._file

    @property
    def place(self) -> Place:
        return Place(self._file.name)

    @property
    def title(self) -> str:
        return self.name or self._file.parent.name

    def beside(self, written: str) -> Path:
        return self._file.parent / Path(written.replace("\\", "/")).expanduser()

    def find(self, written: str) -> Path:
        """The file or folder that a path in the study means; refused if there is none."""
        path = self.beside(written)
        if not path.exists():
            beside = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
            message = f"there is no such file. Paths are relative to {self._file.name}."
            raise refusal(Place(written), message + did_you_mean(path.name, beside))
        return path


def load_study(path: Path) -> Study:
    """Read a study file, or the one in a folder."""
    file = path / STUDY_FILE if path.is_dir() else path
    try:
        content = file.read_bytes()
        written = tomllib.loads(
            content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        )
    except OSError as error:
        message = f"{error.strerror}. Give a study file, or the folder that holds {STUDY_FILE}."
        raise refusal(Place(str(file)), message) from error
    except UnicodeDecodeError as error:
        raise refusal(
            Place(str(file)), "this is not UTF-8 text. A study file is TOML, saved as UTF-8."
        ) from error
    except tomllib.TOMLDecodeError as error:
        message = f"this is not valid TOML: {error}. Put text in quotes, and write paths with /."
        raise refusal(Place(file.name), message) from error
    try:
        study = Study.model_validate(written)
    except ValidationError as error:
        found: dict[str, list[str]] = {}
        for problem in error.errors():
            key, message = _explain(problem)
            found.setdefault(key, []).append(message)
        raise InputRefusedError(
            *(f"{file.name}, {key}: {' Or: '.join(said)}" for key, said in found.items())
        ) from error
    study._file = file.resolve()
    return study


def _explain(problem: Mapping[str, Any]) -> tuple[str, str]:
    """The key that a validation error is about, as the user would write it, and what is wrong."""
    model: type[BaseModel] | None = Study
    parts: list[str] = []
    for step in problem["loc"]:
        if model is None:
            break
        if isinstance(step, int):
            parts[-1] += f" no. {step + 1}"
            continue
        parts.append(step)
        if step not in model.model_fields:
            known = model.model_fields
            return " ".join(parts), "unknown key." + (
                did_you_mean(step, known) or f" Known: {', '.join(known)}."
            )
        annotation = model.model_fields[step].annotation
        sections = [
            t for t in (annotation, *get_args(annotation)) if isinstance(t, type) and issubclass(t, Section)
        ]
        model = sections[0] if sections else None
        if model:
            parts[-1] = f"[[{step}]]" if step in ("receptors", "models") else f"[{step}]"
    if problem["type"] == "missing":
        return " ".join(parts), "this is required. Add it."
    if problem["type"] == "list_type" and parts in (["[[receptors]]"], ["[[models]]"]):
        return parts[0], "write the heading with double brackets, once for each."
    message = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    given = (
        ""
        if isinstance(problem["input"], dict) or parts[-1:] == ["[[models]]"]
        else f", not {problem['input']!r}"
    )
    return " ".join(parts), f"{message}{given}."
