apiVersion: v1
kind: Service
metadata:
  name: commonwatt
spec:
  selector: {app: commonwatt}
  ports:
    - {name: http, port: 80, targetPort: http}
