package rules.deletion_cap_test

import data.fixtures_test as fixtures
import data.rules.deletion_cap

test_fails_over if {
	given := fixtures.prod({"deletion_cap": {"most": 0}}, {})
	fixtures.subjects(deletion_cap.findings) == ["prod"] with input as given
}

test_passes_exactly if {
	given := fixtures.prod({"deletion_cap": {"most": 1}}, {})
	fixtures.subjects(deletion_cap.findings) == [] with input as given
}
