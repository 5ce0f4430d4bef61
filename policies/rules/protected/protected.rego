# METADATA
# description: Nothing is deleted in a protected environment without a waiver.
package rules.protected

findings contains {"stage": name, "subject": change.id, "path": ["retired"], "message": message} if {
	some name, stage in input.stages
	stage.settings.protected
	some change in stage.changes
	change.action == "delete"
	not change.implied
	message := $"this deletes {change.kind} {change.id}, and {name} is protected; add a waiver if that is meant"
}
