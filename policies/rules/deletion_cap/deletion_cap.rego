# METADATA
# description: A change that deletes in an environment deletes only so much in all.
# custom:
#   settings:
#     most: integer
package rules.deletion_cap

findings contains {"stage": name, "subject": name, "path": ["policy", "deletion_cap"], "message": message} if {
	some name, stage in input.stages
	most := stage.settings.deletion_cap.most
	count(_deletions) > most
	some [where, _, _] in _deletions
	where == name
	amounts := $"{most}, and this one deletes {count(_deletions)}"
	message := $"{name} allows a change to delete {amounts}; split it, or add a waiver"
}

_deletions contains [name, change.kind, change.id] if {
	some name, stage in input.stages
	some change in stage.changes
	change.action == "delete"
	not change.implied
}
