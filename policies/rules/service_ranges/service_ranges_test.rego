package rules.service_ranges_test

import data.fixtures_test as fixtures
import data.rules.service_ranges

test_fails_docker if {
	parts := fixtures.with_block({"cidr": "172.17.4.0/24"})
	given := fixtures.prod({"service_ranges": {}}, parts)
	fixtures.subjects(service_ranges.findings) == ["a/r/web"] with input as given
}

test_fails_lattice if {
	parts := fixtures.with_block({"cidr": "129.224.127.0/24"})
	given := fixtures.prod({"service_ranges": {}}, parts)
	fixtures.subjects(service_ranges.findings) == ["a/r/web"] with input as given
}

test_fails_own_list if {
	given := fixtures.prod({"service_ranges": {"also": ["10.0.0.0/24"]}}, {})
	fixtures.subjects(service_ranges.findings) == ["a/r/web"] with input as given
}

test_passes_ignored if {
	parts := fixtures.with_block({"cidr": "172.17.4.0/24"})
	given := fixtures.prod({"service_ranges": {"ignore": ["172.17.0.0/16"]}}, parts)
	fixtures.subjects(service_ranges.findings) == [] with input as given
}

test_passes_clear if {
	given := fixtures.prod({"service_ranges": {}}, {})
	fixtures.subjects(service_ranges.findings) == [] with input as given
}
