# METADATA
# description: Blocks avoid the ranges that AWS services, Docker and EKS use by default.
# custom:
#   settings:
#     also: cidrs
#     ignore: cidrs
package rules.service_ranges

findings contains {"stage": name, "subject": block.id, "path": ["cidr"], "message": message} if {
	some name, stage in input.stages
	settings := stage.settings.service_ranges
	also := {range: "your own list" | some range in settings.also}
	some range, user in object.remove(object.union(also, _defaults), object.get(settings, "ignore", []))
	some entry in stage.entries
	some block in entry.blocks
	net.cidr_intersects(range, block.cidr)
	message := $"{block.cidr} of {block.id} collides with {range} ({user}); reserve that range in network.yaml"
}

_defaults := {
	"10.100.0.0/16": "EKS services",
	"129.224.0.0/17": "VPC Lattice",
	"172.17.0.0/16": "Docker, Cloud9 and SageMaker",
	"172.20.0.0/16": "EKS services",
	"172.31.0.0/16": "default VPCs",
	"198.19.0.0/16": "AppStream management",
}
