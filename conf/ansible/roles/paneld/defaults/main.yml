# The playbooks' settings. The inventory and -e override them.

# On the control machine.
paneld_site: "{{ inventory_dir }}/sites/{{ inventory_hostname }}.cfg"
paneld_profiles: "{{ inventory_dir }}/profiles"
paneld_recipes: "{{ inventory_dir }}/recipes"
burnin_results: "{{ inventory_dir }}/results"

# On the racks.
paneld_config_dir: /etc/paneld
paneld_socket: /run/paneld/socket
burnin_dir: /var/lib/panel-burnin
burnin_user: paneld
# If false, paneld must be running already, and a run does not go on by itself after a reboot.
paneld_systemd: true
paneld_become: "{{ paneld_systemd }}"

# The run. It also needs burnin_name and burnin_recipe.
burnin_panels: []
burnin_serials: {}
burnin_options: []
