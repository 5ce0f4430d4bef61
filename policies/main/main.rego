# METADATA
# description: Collects the findings of every package under data.rules.
package main

# METADATA
# description: Every finding, with its rule and the severity that its stage gives that rule.
# entrypoint: true
findings contains {
	"rule": name,
	"stage": stage,
	"subject": object.get(finding, "subject", null),
	"message": object.get(finding, "message", null),
	"path": object.get(finding, "path", []),
	"excess": object.get(finding, "excess", null),
	"severity": severity,
} if {
	some name, raw
	data.rules[name].findings[raw]

	# A malformed finding is passed on with nulls, so that it is refused instead of lost.
	finding := _as_object(raw)
	stage := object.get(finding, "stage", null)
	severity := object.get(input.stages, [stage, "settings", name, "severity"], object.get(finding, "severity", "error"))
	severity != "off"
}

# METADATA
# description: The errors that no waiver covers, for conftest.
deny contains $"{finding.rule}: {finding.message}" if {
	some finding in _standing
	finding.severity == "error"
}

# METADATA
# description: The warnings that no waiver covers, for conftest.
warn contains $"{finding.rule}: {finding.message}" if {
	some finding in _standing
	finding.severity == "warning"
}

_standing contains finding if {
	some finding in findings
	not {"rule": finding.rule, "subject": finding.subject} in input.stages[finding.stage].waivers
}

_as_object(value) := value if is_object(value)

_as_object(value) := {"message": value} if not is_object(value)
