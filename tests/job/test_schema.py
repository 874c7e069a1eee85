"""The JSON Schema takes every job that the project ships, and catches common slips."""

import json
import re
import sys
import unittest
from pathlib import Path

try:
    import jsonschema
except ImportError:
    print("skipped: jsonschema is not installed; scripts/test installs it")
    sys.exit(77)

ROOT = Path(__file__).resolve().parents[2]
SCHEMA = json.loads((ROOT / "docs/job.schema.json").read_text())
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)
STRING_OR_COMMENT = re.compile(r'("(?:[^"\\]|\\.)*")|//[^\n]*|/\*.*?\*/', re.DOTALL)


def load(path):
    return json.loads(STRING_OR_COMMENT.sub(lambda match: match[1] or "", path.read_text(encoding="utf-8")))


class Schema(unittest.TestCase):
    def files(self, pattern):
        paths = sorted(ROOT.glob(pattern))
        self.assertTrue(paths, pattern)
        return paths

    def assert_valid(self, job, source):
        self.assertEqual([error.message for error in VALIDATOR.iter_errors(job)], [], source)

    def test_is_a_schema(self):
        jsonschema.Draft7Validator.check_schema(SCHEMA)

    def test_examples_and_starters(self):
        for pattern in ("examples/**/*.json", "host/builtins/starters/*.json", "tests/fuzz/seeds/job/*.json"):
            for path in self.files(pattern):
                self.assert_valid(load(path), path)

    def test_builtins_with_each_parameter_set(self):
        for path in self.files("host/builtins/systems/*.json"):
            job = load(path)
            job.pop("mass_shell", None)
            for parameter_set in job.pop("parameter_sets", [{"names": []}]):
                del parameter_set["names"]
                self.assert_valid(job | parameter_set, path)

    def test_presets(self):
        for path in self.files("host/builtins/presets/*.json"):
            method = load(path)
            del method["description"]
            self.assert_valid({"system": "lorenz", "method": method}, path)

    def test_slips(self):
        for slip in (
            {"untill": 1},
            {"system": "lorentz"},
            {"system": {"hamiltonian": "p^2"}, "initial": {}, "until": 1},
            {"system": {"equations": {"x": "x"}}},
            {"step": 0},
            {"step": 0.1, "tolerance": 1e-9},
            {"sweep": {"rho": []}},
            {"sweep": {"rho": {"from": 0, "to": 1}}},
            {"sweep": {"rho": {"from": 0, "to": 1, "count": 2.5}}},
            {"method": {"mix": [1, 0]}},
            {"method": {"word": "Q R"}},
            {"measure": ["gali_1"]},
            {"measure": [{"minimum": "x"}]},
            {"section": {"direction": "both"}},
        ):
            self.assertFalse(VALIDATOR.is_valid({"system": "lorenz"} | slip), slip)


if __name__ == "__main__":
    unittest.main()
