# With no editor: godot3-server --path . -s main.gd --server=URL
extends SceneTree

var world = preload("metasave_world.gd").new()


func _initialize():
	Engine.target_fps = 60
	for argument in OS.get_cmdline_args():
		if argument.begins_with("--server="):
			world.server = argument.trim_prefix("--server=")
	world.connect("updated", self, "_on_updated")
	root.add_child(world)


func _on_updated():
	printerr("Kills: ", world.get_int("Kills"))
