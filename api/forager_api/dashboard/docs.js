// The API's reference. The document is fetched here, because it too may need the token.

import { get, storedToken } from "./client.js";

const ui = SwaggerUIBundle({
  dom_id: "#docs",
  spec: await get("openapi.json"),
  validatorUrl: null,
  syntaxHighlight: false,
  onComplete: () => storedToken() && ui.preauthorizeApiKey("token", storedToken()),
});
