# Grafana fills in the variables from its own environment.
apiVersion: 1
datasources:
  - name: polarstream
    uid: polarstream-influxdb
    type: influxdb
    access: proxy
    isDefault: true
    url: $POLARSTREAM_INFLUX_URL
    # InfluxDB 2.x takes any user name, with the token as the password.
    basicAuth: true
    basicAuthUser: $POLARSTREAM_INFLUX_USERNAME
    jsonData:
      version: InfluxQL
      dbName: $POLARSTREAM_INFLUX_DATABASE
      httpMode: POST
      timeInterval: 10s
    secureJsonData:
      basicAuthPassword: $POLARSTREAM_INFLUX_PASSWORD
