// Without validatorUrl: null, Swagger UI would send our address to an online validator.
SwaggerUIBundle({ url: "openapi.json", dom_id: "#docs", deepLinking: true, validatorUrl: null });
