# METADATA
# description: Only the listed services, service networks and accounts allow anyone.
# custom:
#   settings:
#     allowed: list
package rules.open_services

findings contains {"stage": name, "subject": open.id, "path": ["allow"], "message": message} if {
	some name, stage in input.stages
	allowed := object.get(stage.settings.open_services, "allowed", [])
	some section in ["services", "service_networks"]
	some open in stage[section]
	open.open
	not open.id in allowed
	not open.account in allowed
	message := $"{open.id} allows anyone, even without credentials, which {name} does not permit there; {_remedy}"
}

_remedy := "allow the organization or some accounts, add a waiver, or first merge it into policy.open_services.allowed"
