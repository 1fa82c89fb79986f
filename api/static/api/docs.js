const reference = document.getElementById("reference");

window.SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  docExpansion: "none",
  defaultModelsExpandDepth: -1,
  deepLinking: true,
  filter: true,
  validatorUrl: null,
  syntaxHighlight: false,
  // "Try it out" runs as the person who is logged in, unless "Authorize" has named another.
  requestInterceptor(request) {
    request.headers["X-CSRFToken"] = document.body.dataset.csrf;
    const given = request.headers.Authorization?.trim();
    if (given) request.credentials = "omit";
    if (given && !given.includes(" ")) request.headers.Authorization = `Token ${given}`;
    return request;
  },
});
