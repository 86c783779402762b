web: gunicorn headrace_dashboard.wsgi:server --bind 0.0.0.0:${PORT:-8050} --workers ${WEB_CONCURRENCY:-2} --threads 4 --preload --timeout 120
