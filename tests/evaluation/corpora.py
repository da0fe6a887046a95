"""Small gold files, written for these tests."""

import json

from tests.support import invoke


def conllu(*sentences):
    """Each word is `form/tag/head/relation`."""
    blocks = []
    for sentence in sentences:
        words = enumerate((word.split("/") for word in sentence.split()), 1)
        rows = (
            f"{n}\t{form}\t{form.lower()}\t{tag}\t{tag}\t_\t{head}\t{rel}\t_\t_\n"
            for n, (form, tag, head, rel) in words
        )
        blocks.append("".join(rows) + "\n")
    return "".join(blocks)


def saved(folder, **texts):
    """`a_rules=...` becomes the file a.rules."""
    paths = [folder / name.replace("_", ".") for name in texts]
    for path, text in zip(paths, texts.values(), strict=True):
        path.write_text(text, encoding="utf-8")
    return paths


def scores(*arguments):
    result = invoke("eval", *arguments, "--format", "json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)
