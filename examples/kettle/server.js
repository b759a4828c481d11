// A small HTTP service for runbooks/service-proof.md. It listens on a free port of the loopback and prints its address.
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

const orders = [];

async function answer(request) {
  const route = `${request.method} ${request.url}`;
  if (route === "GET /health") return [200, { status: "ok" }];
  if (route === "GET /orders") return [200, orders];
  if (route !== "POST /orders") return [404, { error: "no such route" }];
  const { drink } = (await json(request).catch(() => undefined)) ?? {};
  if (drink !== "tea") return [418, { error: "this kettle makes only tea" }];
  orders.push({ id: orders.length + 1, drink });
  return [201, orders.at(-1)];
}

const server = createServer(async (request, response) => {
  const [status, body] = await answer(request);
  response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
});
server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}`));
