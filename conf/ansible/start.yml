- name: Start a burn-in run on each rack, or go on with one that has stopped
  hosts: racks
  gather_facts: false
  become: "{{ paneld_become }}"
  roles: [paneld]
  vars:
    folder: "{{ burnin_dir }}/{{ burnin_name }}"
    run: "{{ (report.stdout | from_json).runs[0] }}"

  tasks:
    - name: Check the run's name and recipe
      ansible.builtin.assert:
        that:
          - burnin_recipe is defined
          - burnin_name | default('') | string is match('[A-Za-z0-9][A-Za-z0-9_.-]*\\Z')
        fail_msg: >-
          Give -e burnin_recipe=RECIPE -e burnin_name=NAME, with a NAME of letters, digits,
          '-', '_' and '.'
        quiet: true

    - name: Prepare the run, unless its journal exists
      ansible.builtin.command:
        argv: >-
          {{ ['panel-burnin', 'run', '--prepare', '--socket', paneld_socket, '--out', folder,
              '--host', inventory_hostname]
             + burnin_serials.items() | map('join', '=') | map('regex_replace', '^', '--serial=') | list
             + burnin_options + ['--', burnin_recipe] + burnin_panels }}
        creates: "{{ folder }}/journal.jsonl"
      environment: {PANELD_DATA_DIR: "{{ paneld_config_dir }}"}

    - name: Start it
      when: not ansible_check_mode
      block:
        - name: See how far it is
          ansible.builtin.command: &report
            argv: [panel-burnin, report, --json, "{{ folder }}"]
          register: report
          changed_when: false
          # The exit status is the verdict so far.
          failed_when: "'runs' not in report.stdout | default('{}', true) | from_json"

        - name: Refuse to take another recipe's run for this one
          ansible.builtin.assert:
            that: run.recipe == burnin_recipe | basename | regex_replace('[.]cfg$', '')
            fail_msg: "{{ folder }} holds a run of {{ run.recipe }}; choose another burnin_name"
            quiet: true

        - name: Hand the folder to the service's user
          ansible.builtin.file:
            path: "{{ folder }}"
            owner: "{{ burnin_user }}"
            recurse: true
            follow: false
          when: paneld_systemd | bool
          changed_when: false

        - name: Run it as a service, which goes on after a reboot
          ansible.builtin.systemd:
            name: "panel-burnin@{{ burnin_name }}.service"
            state: started
            enabled: true
          when: paneld_systemd | bool and not run.finished

        - name: Run it in the background
          ansible.builtin.shell: >-
            setsid --fork panel-burnin resume -- {{ folder | quote }}
            </dev/null >>{{ folder | quote }}/run.log 2>&1
          when: not (paneld_systemd | bool or run.finished or run.running)

        - name: Wait until it runs
          ansible.builtin.command: *report
          register: started
          until: >-
            (started.stdout | from_json).finished or (started.stdout | from_json).runs[0].running
          retries: 30
          delay: 1
          changed_when: false
          failed_when: false
