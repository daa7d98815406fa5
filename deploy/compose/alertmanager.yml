# Alerts show in Alertmanager's own page. Give the receiver an integration to be paged.
route: {receiver: nobody, group_by: [topic, process]}
receivers: [{name: nobody}]
