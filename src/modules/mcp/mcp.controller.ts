import { All, Controller, Req, Res, UseGuards } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { ApiError } from '../../infra/http/api-error.js';
import { IgnoresUnknownInput } from '../../infra/http/unknown-input.interceptor.js';
import { Log } from '../../infra/log/log.js';
import { CurrentCaller, ForPeople, WaitsForRemote, type Caller } from '../auth/caller.js';
import { McpTools } from './mcp-tools.js';
import { OriginGuard } from './origin.guard.js';

const PASSED_HEADERS = ['accept', 'content-type', 'mcp-protocol-version'];

function toWebRequest({ headers }: FastifyRequest): Request {
  const passed = PASSED_HEADERS.filter((name) => headers[name] !== undefined);
  return new Request('http://localhost/mcp', {
    method: 'POST',
    headers: passed.map((name) => [name, String(headers[name])]),
  });
}

/** Streamable HTTP without sessions, so any process can answer and each request shows its key. */
@ApiExcludeController()
@ForPeople()
@IgnoresUnknownInput()
@UseGuards(OriginGuard)
@Controller('mcp')
export class McpController {
  constructor(
    private readonly tools: McpTools,
    private readonly log: Log,
  ) {}

  @All()
  @WaitsForRemote()
  async answer(
    @CurrentCaller() caller: Caller,
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<string> {
    if (request.method !== 'POST') {
      void reply.header('allow', 'POST');
      throw new ApiError(405, 'method_not_allowed', 'This MCP server has no stream. Use POST.');
    }
    if (Array.isArray(request.body)) {
      throw new ApiError(400, 'invalid', 'Send one JSON-RPC message, not a batch.');
    }
    const [{ createMcpServer }, { WebStandardStreamableHTTPServerTransport }] = await Promise.all([
      import('./mcp-server.js'),
      import('@modelcontextprotocol/server'),
    ]);
    const identify = () => Promise.resolve(caller);
    const server = createMcpServer(this.tools, { identify }, this.log);
    const transport = new WebStandardStreamableHTTPServerTransport({ enableJsonResponse: true });
    try {
      await server.connect(transport);
      const parsedBody = request.body ?? null;
      const response = await transport.handleRequest(toWebRequest(request), { parsedBody });
      void reply.status(response.status).headers(Object.fromEntries(response.headers));
      return await response.text();
    } finally {
      await server.close();
    }
  }
}
