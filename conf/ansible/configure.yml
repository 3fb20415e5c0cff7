- name: Give each rack its site file, profiles and recipes
  hosts: racks
  gather_facts: false
  become: "{{ paneld_become }}"
  roles: [paneld]
  vars:
    copies:
      - {src: "{{ paneld_site }}", dest: site.cfg, wanted: true, mode: "0644"}
      - {src: "{{ paneld_profiles }}/", dest: profiles/, mode: "0644",
         wanted: "{{ paneld_profiles is directory }}"}
      # A recipe's folder may hold its programs.
      - {src: "{{ paneld_recipes }}/", dest: recipes/, mode: preserve,
         wanted: "{{ paneld_recipes is directory }}"}

  tasks:
    # The files depend on each other, so they are proven together. --check does this too.
    - name: Prove the new files before any old one is replaced
      check_mode: false
      diff: false
      block:
        - name: Make a folder for the trial
          ansible.builtin.tempfile: {state: directory, prefix: paneld-}
          register: trial
          changed_when: false

        - name: Copy the files there
          ansible.builtin.copy:
            src: "{{ item.src }}"
            dest: "{{ trial.path }}/{{ item.dest }}"
            mode: "{{ item.mode }}"
          loop: "{{ copies | selectattr('wanted') }}"
          loop_control: {label: "{{ item.dest }}"}
          changed_when: false

        - name: Check the site file and its profiles
          ansible.builtin.command:
            argv: [paneld, --check, --config, site.cfg]
            chdir: "{{ trial.path }}"
          environment: {PANELD_DATA_DIR: "{{ trial.path }}"}
          changed_when: false

        - name: Check the recipes
          ansible.builtin.command:
            argv: [panel-burnin, run, --dry-run, "recipes/{{ item | basename }}"]
            chdir: "{{ trial.path }}"
          loop: >-
            {{ query('fileglob', paneld_recipes ~ '/*.cfg') if paneld_recipes is directory else [] }}
          changed_when: false
      always:
        - name: Remove the trial
          ansible.builtin.file: {path: "{{ trial.path }}", state: absent}
          when: trial.path is defined
          changed_when: false

    - name: Make the folder for the files
      ansible.builtin.file: {path: "{{ paneld_config_dir }}", state: directory, mode: "0755"}

    - name: Install the files
      ansible.builtin.copy:
        src: "{{ item.src }}"
        dest: "{{ paneld_config_dir }}/{{ item.dest }}"
        mode: "{{ item.mode }}"
        directory_mode: "0755"
      loop: "{{ copies | selectattr('wanted') }}"
      loop_control: {label: "{{ item.dest }}"}

    # Nothing here restarts paneld, which would darken its panels.
    - name: Set the options for paneld's next start
      ansible.builtin.lineinfile:
        path: "{{ paneld_config_dir | dirname }}/default/paneld"
        regexp: ^PANELD_OPTIONS=
        line: PANELD_OPTIONS={{ paneld_options | quote }}
        create: true
        mode: "0644"
      when: paneld_options is defined

    - name: Have paneld running, now and after a reboot
      ansible.builtin.systemd: {name: paneld, state: started, enabled: true}
      when: paneld_systemd | bool

    # Always: it leaves unchanged panels alone, and it completes a play that was cut short.
    - name: Reload paneld
      ansible.builtin.command:
        argv: [panelctl, --json, --socket, "{{ paneld_socket }}", reload]
      register: reload
      changed_when: >-
        reload.rc == 0 and
        ['added', 'changed', 'removed'] | map('extract', reload.stdout | from_json) | select | list
        != []
