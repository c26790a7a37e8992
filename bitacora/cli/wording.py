"""Click's own messages in Spanish, whatever the machine's locale."""

import sys

import click

_SPANISH = {
    "Usage:": "Uso:",
    "Options": "Opciones",
    "Commands": "Comandos",
    "Positional arguments": "Argumentos",
    "required": "obligatoria",
    "Aborted!": "Se interrumpió.",
    "Show this message and exit.": "Muestra esta ayuda.",
    "Show the version and exit.": "Muestra la versión.",
    "Missing command.": "Falta el comando.",
    "Missing argument": "Falta el argumento",
    "Missing option": "Falta la opción",
    "Choose from:\n\t{choices}": "Puede ser:\n\t{choices}",
    "No such command {name!r}.": "No existe el comando {name!r}.",
    "No such option {name!r}.": "No existe la opción {name!r}.",
    "No such option: {name}": "No existe la opción {name}.",
    "Did you mean {possibility}?": "¿Quisiste decir {possibility}?",
    "(Possible options: {possibilities})": "(Puede ser {possibilities}.)",
    "(Did you mean one of: {possibilities}?)": "(Puede ser {possibilities}.)",
    "Try '{command} {option}' for help.": "Para ver la ayuda: {command} {option}",
    "Invalid value for {param_hint}: {message}": "Valor no válido para {param_hint}: {message}",
    "Invalid value: {message}": "Valor no válido: {message}",
    "{value!r} is not {choice}.": "{value!r} no es {choice}.",
    "{value!r} is not one of {choices}.": "{value!r} no es uno de estos: {choices}.",
    "{value!r} is not a valid {number_type}.": "{value!r} no es un número válido.",
    "{value} is not in the range {range}.": "{value} está fuera del intervalo {range}.",
    "Option {name!r} requires an argument.": "A la opción {name!r} le falta su valor.",
    "Option {name!r} does not take a value.": "La opción {name!r} no lleva valor.",
    "Got unexpected extra argument ({args})": "Sobra un argumento ({args})",
    "Got unexpected extra arguments ({args})": "Sobran argumentos ({args})",
    "Repeat for confirmation": "Repítela",
    "Error: The two entered values do not match.": "Las dos contraseñas no son iguales.",
}


def _translated(message: str) -> str:
    return _SPANISH.get(message, message)


def _counted(one: str, many: str, count: int) -> str:
    return _translated(one if count == 1 else many)


def with_spanish_usage(command: click.Command) -> click.Command:
    """Click never translates these."""
    command.options_metavar = "[OPCIONES]"
    if isinstance(command, click.Group):
        command.subcommand_metavar = "COMANDO [ARGUMENTOS]..."
        for each in command.commands.values():
            with_spanish_usage(each)
    return command


def speak_spanish() -> None:
    """Replaces Click's hooks: gettext would go by the locale, and need compiled catalogues."""
    for name, module in list(sys.modules.items()):
        if name.startswith("click."):
            hooks = {"_": _translated, "ngettext": _counted}
            vars(module).update({hook: hooks[hook] for hook in hooks if hasattr(module, hook)})
