"""What needs every site: classes, the order, the draws and the data wanted."""
