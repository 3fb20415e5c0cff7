- name: Collect a run's journals, also in mid-run, and merge them into one report
  hosts: racks
  gather_facts: false
  roles: [paneld]
  vars:
    results: "{{ burnin_results }}/{{ burnin_name }}"

  tasks:
    - name: Check the run's name
      ansible.builtin.assert:
        that: burnin_name | default('') | string is match('[A-Za-z0-9][A-Za-z0-9_.-]*\\Z')
        fail_msg: Give -e burnin_name=NAME, the name with which the run was started
        quiet: true

    # Before any rack is asked: the report refuses an empty folder, so none is left out unnoticed.
    - name: Make a folder for each rack
      ansible.builtin.file:
        path: "{{ results }}/{{ inventory_hostname }}"
        state: directory
      delegate_to: localhost

    - name: Fetch the journal
      ansible.builtin.fetch:
        src: "{{ burnin_dir }}/{{ burnin_name }}/journal.jsonl"
        dest: "{{ results }}/{{ inventory_hostname }}/"
        flat: true
        # It may grow meanwhile, and each of its lines has a checksum of its own.
        validate_checksum: false
      become: "{{ paneld_become }}"

    - name: Merge the journals
      ansible.builtin.command:
        argv: [panel-burnin, report, "{{ results }}"]
      delegate_to: localhost
      run_once: true
      register: report
      failed_when: false

    - name: Show the verdicts
      ansible.builtin.debug:
        msg: "{{ report.stdout_lines | default([]) + report.stderr_lines | default([report.msg]) }}"
      run_once: true
      # 3 is unverified, and 4 incomplete.
      failed_when: report.rc not in [0, 3, 4]
