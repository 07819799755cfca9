// Was handed in unfinished.
int main(int argc, char **argv) {
    return copy_file(argv[1], destination);
}
