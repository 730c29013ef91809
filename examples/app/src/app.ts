import { Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { HTTPException } from 'hono/http-exception';
import { matchedRoutes } from 'hono/route';
import { secureHeaders } from 'hono/secure-headers';
import { assets } from './assets.js';
import { OUTAGE, refuse } from './routes/answers.js';
import { deviceRoutes } from './routes/devices.js';
import { factorRoutes } from './routes/factors.js';
import { loginRoutes, requireSession } from './routes/login.js';
import { orderRoutes } from './routes/orders.js';
import type { LoggedIn, Services } from './services.js';

export function createApp(services: Services): Hono<LoggedIn> {
  const contentSecurityPolicy = {
    defaultSrc: ["'self'"],
    imgSrc: ["'self'", 'data:'],
    formAction: ["'self'"],
    frameAncestors: ["'none'"],
  };
  return new Hono()
    .use(async (c, next) => {
      await next();
      c.header('Cache-Control', 'no-store');
      // The route, and not the path, which a user could fill with anything.
      const route = matchedRoutes(c).find(({ method }) => method !== 'ALL');
      services.log(`${c.req.method} ${route?.path ?? '(no route)'} ${c.res.status}`);
    })
    .use(secureHeaders({ contentSecurityPolicy }))
    .use(bodyLimit({ maxSize: 64 * 1024 }))
    .route('/', assets)
    .route('/', loginRoutes(services))
    .use(requireSession(services))
    .route('/', orderRoutes(services))
    .route('/', deviceRoutes(services))
    .route('/', factorRoutes(services))
    .notFound((c) => refuse(c, 404, 'There is no such page.'))
    .onError((error, c) => {
      if (error instanceof HTTPException) return error.getResponse();
      // A store did not answer. That is no verdict on the user, so the cookie stays.
      services.onError(error);
      return refuse(c, 503, OUTAGE);
    });
}
