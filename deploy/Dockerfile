FROM python:3.12-slim
COPY requirements.txt /tmp/
RUN pip install --no-cache-dir --requirement /tmp/requirements.txt
COPY . /tmp/cmu
RUN pip install --no-cache-dir --no-deps /tmp/cmu && rm -r /tmp/cmu \
    && useradd --system cmu && install -d -o cmu -m 700 /data
USER cmu
ENV CMU_DATA_DIR=/data CMU_LOG_FORMAT=json
ENTRYPOINT ["cmu"]
