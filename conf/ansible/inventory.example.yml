# Copy this to a folder of your own, beside sites/rack1.cfg and sites/rack2.cfg.
racks:
  vars:
    paneld_options: --http 8080
  hosts:
    rack1:
      ansible_host: rack1.example
      burnin_serials:
        amoled-1: A24-0017
        amoled-2: A24-0018
    rack2:
      ansible_host: rack2.example
      burnin_panels: ["amoled-*"]
