"""The base of every set of keys in a mission file. One definition serves to read them and to give their JSON Schema.

Every key has a default, so that the rest of a faulty file can still be checked.
"""

from copy import copy
from typing import Annotated, Any, ClassVar, NamedTuple, get_args, get_origin

from lotraj.mission.fields import Reader


class Form(NamedTuple):
    """What a key may hold: a value for `reader`, the keys of `section`, either of those, or a collection."""

    reader: Reader | None = None
    section: "type[Section] | None" = None
    collection: type | None = None
    """`list`, or `dict` for one by the user's own names."""
    item: Any = None
    """The Form of what the collection holds."""
    names: Reader | None = None


class Field(NamedTuple):
    description: str
    default: Any
    form: Form = Form()


def key(description: str, default: object = None) -> Any:
    """Declares a key of a section. Its annotation gives its form."""
    return Field(description, default)


class Section:
    needed: ClassVar[dict[str, str]] = {}
    """The keys that must be given, each with an example of its value."""
    fields: ClassVar[dict[str, Field]] = {}

    def __init_subclass__(cls) -> None:
        own = {name: field for name, field in vars(cls).items() if isinstance(field, Field)}
        cls.fields = cls.fields | {name: own[name]._replace(form=_form(cls.__annotations__[name])) for name in own}

    def __init__(self, **given: Any) -> None:
        self.given = frozenset(given)
        vars(self).update({name: copy(field.default) for name, field in self.fields.items()}, **given)

    def items(self) -> list[tuple[str, Any]]:
        return [(name, getattr(self, name)) for name in self.fields]


def _form(annotation: Any) -> Form:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return Form(reader=arguments[1])
    if origin in (list, dict):
        names = _form(arguments[0]).reader if origin is dict else None
        return Form(collection=origin, item=_form(arguments[-1]), names=names)
    if origin is None:
        return Form(section=annotation) if issubclass(annotation, Section) else Form()
    alternatives = zip(*map(_form, arguments), strict=True)
    return Form(*(next(filter(None, parts), None) for parts in alternatives))
