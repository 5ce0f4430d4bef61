package rules.budget_test

import data.fixtures_test as fixtures
import data.rules.budget

test_fails_over if {
	given := fixtures.prod({"budget": {"addresses": 4095}}, {})
	fixtures.subjects(budget.findings) == ["team"] with input as given
}

test_passes_exactly if {
	given := fixtures.prod({"budget": {"addresses": 4096}}, {})
	fixtures.subjects(budget.findings) == [] with input as given
}

test_passes_own_budget_wins if {
	given := fixtures.prod({"budget": {"addresses": 1, "teams": {"team": 4096}}}, {})
	fixtures.subjects(budget.findings) == [] with input as given
}

test_fails_equal_blocks_add_up if {
	parts := {"entries": array.concat([fixtures.vpc], fixtures.with_block({"id": "b"}).entries)}
	given := fixtures.prod({"budget": {"addresses": 4096}}, parts)
	fixtures.subjects(budget.findings) == ["team"] with input as given
}

test_passes_unrouted_is_not_counted if {
	given := fixtures.prod({"budget": {"addresses": 1}}, fixtures.with_block({"unrouted": "pods"}))
	fixtures.subjects(budget.findings) == [] with input as given
}
