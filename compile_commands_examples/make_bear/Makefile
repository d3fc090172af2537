CXXFLAGS = -std=c++17 -O2 -MMD -Wno-attributes @flags.rsp

queue: queue.o
	$(CXX) -o $@ $^
