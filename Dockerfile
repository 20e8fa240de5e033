ARG BASE_IMAGE=python:3.12-slim

FROM ${BASE_IMAGE} AS build
WORKDIR /source
COPY pyproject.toml constraints.txt README.md ./
COPY app app
RUN python3 -m venv /opt/commonwatt \
    && /opt/commonwatt/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM ${BASE_IMAGE}
COPY --from=build /opt/commonwatt /opt/commonwatt
ENV PATH=/opt/commonwatt/bin:$PATH COMMONWATT_HOST=0.0.0.0
USER 10001:10001
EXPOSE 8000
ENTRYPOINT ["commonwatt"]
CMD ["serve"]
