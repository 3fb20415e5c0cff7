playbooksdir = $(pkgdatadir)/ansible
dist_playbooks_DATA = conf/ansible/configure.yml conf/ansible/start.yml conf/ansible/collect.yml \
	conf/ansible/inventory.example.yml
playbook_defaultsdir = $(playbooksdir)/roles/paneld/defaults
dist_playbook_defaults_DATA = conf/ansible/roles/paneld/defaults/main.yml

extended_tests += tests/conf/ansible/test_playbooks.py
