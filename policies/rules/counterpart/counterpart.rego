# METADATA
# description: A new VPC has a namesake of the same team in an earlier environment.
package rules.counterpart

findings contains {"stage": name, "subject": vpc.id, "message": message} if {
	some name, stage in input.stages
	stage.settings.counterpart
	created := {change.id | some change in stage.changes; change.action == "create"; change.kind == "vpc"}
	count(created) > 0
	tried := {[entry.owner, entry.name] | some earlier in stage.earlier; some entry in input.stages[earlier].entries}
	some vpc in stage.entries
	created[vpc.id]
	not tried[[vpc.owner, vpc.name]]
	message := $"{vpc.owner} has nothing named {vpc.name} in an environment before {name}; request it there first"
}
