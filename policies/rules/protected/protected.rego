# METADATA
# description: Nothing is deleted in a protected environment without a waiver.
package rules.protected

findings contains {"stage": name, "subject": change.id, "path": ["retired"], "message": message} if {
	some name, stage in input.stages
	stage.settings.protected
	some change in stage.changes
	change.action == "delete"
	not change.implied
	remedy := $"if that is meant, waive protected for {change.id} in environments/{name}.yaml"
	message := $"this deletes {change.kind} {change.id}, and {name} is protected; {remedy}"
}
