// A shop with history routes, a lazy chunk, a JSON API, a redirect and a "Load more" button.

import { lazy, Suspense, useEffect, useState } from "react";
import { createRoot } from "react-dom/client";
import { BrowserRouter, Link, Navigate, Route, Routes } from "react-router";

const Product = lazy(() => import("./product.jsx"));

function Products() {
  const [list, setList] = useState({ items: [], next: 0 });
  async function more() {
    const got = await (await fetch(`/api/products?from=${list.next}`)).json();
    setList({ items: [...list.items, ...got.items], next: got.next });
  }
  useEffect(() => void more(), []);
  return (
    <>
      <h1>Products</h1>
      {list.items.map((id) => (
        <p key={id}>
          <Link to={`/products/${id}`}>Product {id}</Link>
        </p>
      ))}
      {list.next > 0 && <button onClick={more}>Load more</button>}
    </>
  );
}

createRoot(document.getElementById("root")).render(
  <BrowserRouter>
    <nav>
      <Link to="/products">Products</Link> <Link to="/about">About</Link>
    </nav>
    <main>
      <Suspense fallback="Loading…">
        <Routes>
          <Route path="/" element={<Navigate to="/welcome" replace />} />
          <Route path="/welcome" element={<h1>Welcome to the shop</h1>} />
          <Route path="/about" element={<h1>We have sold kettles for years</h1>} />
          <Route path="/products" element={<Products />} />
          <Route path="/products/:id" element={<Product />} />
        </Routes>
      </Suspense>
    </main>
  </BrowserRouter>,
);
