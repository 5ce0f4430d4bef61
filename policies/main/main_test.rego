package main_test

import data.fixtures_test as fixtures
import data.main

test_no_rule_speaks_until_it_is_set if {
	count(main.findings) == 0 with input as fixtures.prod({}, {})
}

test_a_stage_sets_the_severity if {
	given := fixtures.prod({"protected": {"severity": "warning"}, "required_ipv6": {"severity": "off"}}, {})
	[finding.severity | some finding in main.findings] == ["warning"] with input as given
}

test_conftest_honours_waivers if {
	count(main.deny) == 1 with input as fixtures.prod({"protected": {}}, {})
	waivers := [{"rule": "protected", "subject": "a/r/web"}]
	count(main.deny) == 0 with input as fixtures.prod({"protected": {}}, {"waivers": waivers})
}
